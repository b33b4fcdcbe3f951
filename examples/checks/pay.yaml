description: Pays one day's checks, and enters its issue lists and stop payments.
params: [day]
steps:
  # A check is filed under its locator, which is its place in the order of arrival.
  - name: today
    sql: select _key as locator, kind, batch, symbol, serial, amount from items where received = $day

  - name: paid_before
    check: true
    sql: select symbol, last_paid from accounts where last_paid >= $day

  # The checks of each batch must add up to its transmittal letter.
  - name: audit
    check: true
    sql: |
      select batch, sum(amount) filter (kind = 'letter') as letter,
        sum(amount) filter (kind = 'check') as checks
      from today group by batch having letter is distinct from checks

  - name: new_issues
    sql: select symbol, serial, amount from today where kind = 'issue'
    into: { file: issues, mode: insert }

  # Once a block of 100 has been reconciled, a check of it is paid unless it is outstanding.
  - name: traced
    sql: |
      select t.*, o.amount as issued,
        case when p.locator is not null then 'locator ' || p.locator
          when b.listed is not null and o.serial is null then 'listing of ' || b.listed
        end as paid_at
      from today t
      left join paid p using (symbol, serial)
      left join outstanding o using (symbol, serial)
      left join blocks b on b.symbol = t.symbol and b.block_no = t.serial // 100
      where kind in ('check', 'stop')

  - name: late_stops
    sql: select symbol, serial, paid_at from traced where kind = 'stop' and paid_at is not null order by all
    report: { title: Stop payments that came too late on $day }

  - name: new_stops
    sql: select distinct symbol, serial, $day as received from traced where kind = 'stop' and paid_at is null
    into: { file: stops, mode: upsert }

  - name: judged
    sql: |
      select t.*, case
          when a.symbol is null then 'unknown symbol'
          when serial not between first_serial and last_serial then 'out of range'
          when (t.symbol, serial) in (select (symbol, serial) from (from stops union from new_stops))
            then 'stopped'
          when paid_at is not null
            or row_number() over (partition by t.symbol, serial order by locator) > 1 then 'duplicate'
          when amount <> issued then 'altered straggler'
        end as reason
      from traced t left join accounts a on a.symbol = t.symbol
      where kind = 'check'

  - name: rejects
    sql: select reason, locator, symbol, serial, amount from judged where reason is not null order by all
    report: { title: Checks not paid on $day, breaks: [reason] }

  - name: payments
    sql: |
      select symbol, serial, locator, issued is not null as straggler, amount
      from judged where reason is null order by all
    report: { title: Checks paid on $day, breaks: [symbol] }

  - name: filed
    sql: select symbol, serial, locator, amount, $day as received from payments where not straggler
    into: { file: paid, mode: insert }

  - name: stragglers
    sql: select symbol, serial, amount from payments where straggler
    into: { file: outstanding, mode: delete }

  - name: block_totals
    sql: |
      select b.symbol, block_no, cashed + sum(amount) as cashed, uncashed - sum(amount) as uncashed
      from blocks b join stragglers s on s.symbol = b.symbol and serial // 100 = block_no
      group by b.symbol, block_no, cashed, uncashed
    into: { file: blocks, mode: upsert }

  - name: ledger
    sql: |
      select symbol, paid_count + count(*) as paid_count, paid_amount + sum(amount) as paid_amount,
        $day as last_paid
      from accounts join payments using (symbol) group by symbol, paid_count, paid_amount
    into: { file: accounts, mode: upsert }
