description: Compares the master with last year's, and gives each taxing agency its base and its rate.
steps:
  # In a TIF district the agencies tax only a frozen base. The growth above it goes to the district.
  - name: tif
    sql: |
      select taxcode, least(sum(eav - exempt), frozen_base) as taxable,
        greatest(sum(eav - exempt) - frozen_base, 0) as tif_increment
      from master join districts using (taxcode) group by taxcode, frozen_base

  - name: this_year
    sql: |
      select agency, town, pin, eav - exempt as taxable
      from master join taxcodes using (taxcode) anti join districts using (taxcode)

  - name: last_year
    sql: |
      select agency, town, pin, eav - exempt as taxable
      from "master@0" join taxcodes using (taxcode) anti join districts using (taxcode)

  - name: moves
    sql: |
      select agency, coalesce(t.town, l.town) as town, pin, coalesce(t.taxable, 0) as taxable,
        if(pin not in (select pin from "master@0"), t.taxable, 0) as new_property,
        if(l.pin is null and pin in (select pin from "master@0"), t.taxable, 0) as annexed,
        if(t.pin is null, l.taxable, 0) as disconnected
      from this_year t full join last_year l using (agency, pin)

  - name: by_town
    sql: select agency, town, sum(columns(* exclude (agency, town, pin))) from moves group by all order by all
    report:
      title: Property by town within agency
      breaks: [agency]
      totals: [taxable, new_property, annexed, disconnected]

  - name: bases
    sql: |
      select agency, coalesce(sum(columns(* exclude (agency, town, taxcode))), 0)
      from (from by_town union all by name from tif join taxcodes using (taxcode)) group by agency

  - name: no_base
    check: true
    sql: select agency from agencies anti join (from bases where taxable > 0) using (agency)

  # A rate is the levy for each 100 of the base.
  - name: rates
    sql: |
      select b.*, divide(levy * 100, b.taxable, 3) as rate
      from bases b join agencies using (agency) order by agency
    into: { file: agencies, mode: upsert }
    report:
      title: Property and rate by agency
      totals: [taxable, new_property, annexed, disconnected, tif_increment]
