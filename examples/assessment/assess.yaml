description: Takes the parcels of the extract through each pass, and replaces the master with them.
params: [factor]
steps:
  - name: factor_edit
    check: true
    sql: select $factor as factor where $factor::decimal(9, 4) not between 1 and 9

  # The extract starts with records that only line up a printer.
  - name: parcels
    sql: from extract where pin <> 'XXXXXX'

  - name: errors
    sql: |
      select 'unknown tax code' as fault, pin, taxcode as detail from parcels anti join taxcodes using (taxcode)
      union all select 'appeal to an unknown tax code', pin, taxcode
        from changes anti join taxcodes using (taxcode) where kind = 'appeal'
      union all select 'change to no parcel', pin, kind from changes anti join parcels using (pin)
      order by all
    report: { title: Records left out of the master, breaks: [fault] }

  # A parcel takes the class of its dearest part. Class 239 is farmland, and 200 to 299 are homes.
  - name: assessed
    sql: |
      with parts as (
        select pin, town, taxcode, unnest(parts, recursive := true)
        from parcels semi join taxcodes using (taxcode)),
      valued as (
        select *, round(market * if(use_class < 300, 0.10, 0.25)) as av,
          case when use_class = 239 then 'farm' when use_class < 300 then 'home' else 'other' end as kind
        from parts)
      select pin, town, taxcode, arg_max(use_class, market) as use_class,
        sum(if(kind = 'farm', av, 0)) as farm_av, sum(if(kind = 'home', av, 0)) as home_av,
        sum(if(kind = 'other', av, 0)) as other_av
      from valued group by pin, town, taxcode

  - name: appealed
    sql: |
      select a.* replace (coalesce(c.taxcode, a.taxcode) as taxcode)
      from assessed a left join (from changes semi join taxcodes using (taxcode)) c
        on c.pin = a.pin and kind = 'appeal'

  # A certificate of error corrects the assessed value. Farmland is not equalized.
  - name: equalized
    sql: |
      select a.*, farm_av + round((home_av + other_av + coalesce(amount, 0)) * $factor) as eav
      from appealed a left join changes c on c.pin = a.pin and kind = 'error'

  # A senior's value is frozen at a base, and what lies above the base is exempt.
  - name: exempted
    sql: |
      select e.*, least(eav, coalesce((
          select sum(if(kind = 'senior', greatest(e.eav - amount, 0), amount))
          from changes c where c.pin = e.pin and kind in ('homestead', 'veteran', 'senior')), 0)
        ) as exempt
      from equalized e

  # The transit district taxes a parcel of mixed use in its own way. Last year's master is kept as a
  # generation, because the file asks for that.
  - name: next_master
    sql: |
      select town, * exclude (town), if(home_av > 0 and other_av > 0
          and taxcode in (select taxcode from taxcodes where agency = 'TRANSIT'), 'MIXED', '') as tax_type
      from exempted order by town, pin
    into: { file: master, mode: replace }
    report:
      title: Assessment master at the factor $factor
      breaks: [town]
      totals: [farm_av, home_av, other_av, eav, exempt]
