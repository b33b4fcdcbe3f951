description: Edits the cards, and applies the good ones to the work breakdown and the cost master.
steps:
  # A card adds (A), changes (C) or deletes (D) a charge number, or a month's budget, estimate or
  # actual cost. A delete of a budget is for all the months of its organization and skill.
  - name: deck
    sql: |
      select _key as card, kind, act, charge, org, skill, period, hours, amount, father, item from cards

  - name: charge_cards
    sql: |
      select d.*, f.level_no + 1 as level_no, case
          when act not in ('A', 'C', 'D') then 'unknown action'
          when row_number() over (partition by d.charge order by card) > 1 then 'duplicate input'
          when act = 'A' and w.charge is not null then 'matched addition'
          when act <> 'A' and w.charge is null then 'unmatched deletion or change'
          when act <> 'D' and f.charge is null then 'unknown father'
          when act = 'D' and d.charge in (select father from wbs union select charge from costs)
            then 'charge number in use'
        end as fault
      from deck d left join wbs w on w.charge = d.charge left join wbs f on f.charge = d.father
      where kind = 'charge'

  - name: new_charges
    sql: select charge, father, level_no, item from charge_cards where fault is null and act <> 'D'
    into: { file: wbs, mode: upsert }

  - name: old_charges
    sql: select charge from charge_cards where fault is null and act = 'D'
    into: { file: wbs, mode: delete }

  - name: cost_cards
    sql: |
      with resources as (select charge, org, skill, sum(actual) as spent from costs group by all)
      select d.*, case
          when kind not in ('budget', 'estimate', 'actual') or act not in ('A', 'C', 'D')
            or (kind = 'actual' and act <> 'A') then 'unknown action'
          when act <> 'D' and try_cast(period || '-01' as date) is null then 'bad month'
          when charge not in (select charge from (select charge from wbs union select charge from new_charges)
            anti join old_charges using (charge)) then 'no charge number'
          when act <> 'A' and spent is null then 'unmatched deletion or change'
          when act = 'A' and kind <> 'actual' and spent is not null then 'matched addition'
          when card > min(card) filter (act = 'D') over (partition by charge, org, skill)
            then 'input on a deleted resource'
          when kind <> 'actual' and row_number() over (
            partition by kind, charge, org, skill, period order by card) > 1 then 'duplicate input'
          when act = 'D' and spent <> 0 then 'actuals in file'
        end as fault
      from deck d left join resources using (charge, org, skill) where kind <> 'charge'

  - name: errors
    sql: |
      select card, kind, act, charge, org, skill, period, fault
      from (from charge_cards union all by name from cost_cards) where fault is not null order by card
    report: { title: Cards in error }

  # A resource with actual costs stays, and loses only its budgets and estimates.
  - name: next_costs
    sql: |
      with inputs as (
        select charge, org, skill, period,
          max(hours) filter (kind = 'budget') as budget, max(hours) filter (kind = 'estimate') as estimate,
          sum(hours) filter (kind = 'actual') as worked, sum(amount) filter (kind = 'actual') as spent
        from cost_cards where fault is null and act <> 'D' group by all),
      deletes as (
        select distinct charge, org, skill, true as deleted
        from cost_cards where act = 'D' and (fault is null or fault = 'actuals in file'))
      select charge, org, skill, period, deleted,
        if(deleted, 0, coalesce(budget, budget_hours, 0)) as budget_hours,
        if(deleted, 0, coalesce(estimate, estimate_hours, 0)) as estimate_hours,
        coalesce(actual_hours, 0) + coalesce(worked, 0) as actual_hours,
        coalesce(actual, 0) + coalesce(spent, 0) as actual
      from costs full join inputs i using (charge, org, skill, period)
      left join deletes using (charge, org, skill)
      where i.charge is not null or deleted

  - name: changed
    sql: select * exclude (deleted) from next_costs where deleted is null or actual <> 0
    into: { file: costs, mode: upsert }

  - name: dropped
    sql: from next_costs semi join costs using (charge, org, skill, period) where deleted and actual = 0
    into: { file: costs, mode: delete }

  # The deck is used up in the same commit, so no card is applied twice.
  - name: used
    sql: select card as _key from deck
    into: { file: cards, mode: delete }
