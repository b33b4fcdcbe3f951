description: Prices the hours, merges the schedule, and reports as of the end of a month.
params: { month: null, level: 3 }
steps:
  - name: broken_tree
    check: true
    sql: |
      select s.charge from wbs s left join wbs f on f.charge = s.father
      where s.father <> 0 and (f.charge is null or f.level_no >= s.level_no)

  # A rate is sought for the organization and the skill, and then for the skill alone. Actual costs
  # are never priced. The latest estimate is what has been spent and what is still to come.
  - name: priced
    sql: |
      with rated as (
        select c.*, coalesce(own.category, other.category) as category,
          coalesce(own.unit_rate * (1 + own.overhead), other.unit_rate * (1 + other.overhead)) as rate
        from costs c
        left join rates own on (own.skill, own.org, own.rate_year) = (c.skill, c.org, period[:4])
        left join rates other on (other.skill, other.org, other.rate_year) = (c.skill, '', period[:4]))
      select *, round(budget_hours * rate, 2) as budget,
        actual + if(period > $month, round(estimate_hours * rate, 2), 0) as latest
      from rated

  - name: no_rate
    check: true
    sql: select org, skill, period from priced where rate is null

  # Each item has a place among its father's sons. The places from the top down sort the tree.
  - name: tree
    sql: |
      with recursive placed as (
        select *, lpad((row_number() over (partition by father order by charge))::text, 2, '0') as place
        from wbs),
      walk as (
        select charge, item, level_no, place as position, [charge] as line from placed where father = 0
        union all
        select p.charge, p.item, p.level_no, position || '/' || place, list_append(line, p.charge)
        from walk join placed p on p.father = walk.charge)
      from walk

  # The value of the work done is the budget, in the share of the latest estimate that is spent.
  - name: charges
    sql: |
      with money as (
        select charge, sum(actual) as actual, sum(budget) as budget, sum(latest) as latest
        from priced group by charge),
      schedule as (
        select charge, max(expected) as completion, min(latest::date - expected::date) as slack_days
        from activities group by charge)
      select *, divide(budget * actual, nullif(latest, 0), 2) as earned
      from money full join schedule using (charge)

  - name: summary
    sql: |
      select top.position, top.item, sum(earned) as earned, sum(actual) as actual,
        sum(budget) as budget, sum(latest) as latest, sum(budget - latest) as underrun,
        divide(100 * sum(budget - latest), nullif(sum(budget), 0), 1) as percent,
        max(completion) as completion, min(slack_days) as slack_days
      from tree top join tree below on list_contains(below.line, top.charge)
      join charges on charges.charge = below.charge
      where top.level_no <= $level group by top.position, top.item order by top.position
    report: { title: Management summary for $month, totals: [] }

  - name: organizations
    sql: |
      select org, charge, skill, sum(actual_hours) as hours, sum(actual) as actual,
        sum(budget) as budget, sum(latest) as latest
      from priced group by all order by all
    report: {
      title: Organization status for $month,
      breaks: [org],
      totals: [hours, actual, budget, latest],
    }

  - name: plan
    sql: |
      select period, sum(budget) as budget, sum(latest) as latest,
        sum(sum(budget - latest)) over (order by period) as underrun_so_far
      from priced group by period order by period
    report: { title: Financial plan and status for $month, totals: [budget, latest] }

  - name: manpower
    sql: |
      select skill, period, sum(budget_hours) as planned,
        sum(if(period > $month, estimate_hours, actual_hours)) as latest
      from priced group by all order by all
    report: { title: Manpower loading for $month, breaks: [skill], totals: [planned, latest] }

  - name: categories
    sql: |
      select category, sum(actual) as actual, sum(budget) as budget, sum(latest) as latest
      from priced group by all order by all
    report: { title: Cost category status for $month }
