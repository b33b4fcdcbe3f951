description: Proves the blocks of 100 checks that are due, and flushes those that balance.
params: { day: null, age: 45 }
steps:
  - name: matched
    sql: |
      select symbol, serial // 100 as block_no, serial, i.amount as issued, p.amount as cashed,
        locator, received
      from issues i full join paid p using (symbol, serial)

  # A block is due when it is old, when all its checks are in, or when it is overpaid. One that is
  # mostly still out is left for another month.
  - name: proof
    sql: |
      with totals as (
        select symbol, block_no, count(*) as checks, count(cashed) as arrived,
          $day::date - min(received)::date as days,
          coalesce(sum(issued), 0) as issued, coalesce(sum(cashed), 0) as cashed,
          coalesce(sum(issued) filter (cashed is null), 0) as uncashed
        from matched group by all)
      select symbol, block_no, issued, cashed, uncashed, cashed + uncashed - issued as difference
      from totals
      where arrived = checks or cashed > issued or days >= $age::int + 30
        or (days >= $age::int and arrived >= 3)
      order by all
    report: { title: Proof of blocks on $day, breaks: [symbol] }

  # Single checks are looked at only where a block is out of balance.
  - name: exceptions
    sql: |
      select symbol, serial, locator, if(m.issued is null, 'never issued', 'amount differs') as fault,
        m.issued, m.cashed
      from matched m join proof using (symbol, block_no)
      where difference <> 0 and m.cashed <> coalesce(m.issued, 0) order by all
    report: { title: Checks to examine on $day, breaks: [symbol] }

  - name: balanced
    sql: select symbol, block_no, $day as listed, issued, cashed, uncashed from proof where difference = 0
    into: { file: blocks, mode: insert }

  - name: flushed
    sql: select m.* from matched m semi join balanced using (symbol, block_no)

  # Each line has the locators of ten serial numbers, so that a check can still be found.
  - name: listing
    sql: |
      with places as (
        select symbol, block_no, block_no * 100 + range as serial from balanced, range(100))
      select symbol, block_no, min(serial) as first_serial,
        string_agg(lpad(coalesce(locator::text, '.'), 3, ' '), ' ' order by serial) as locators,
        sum(cashed) as cashed
      from places left join flushed using (symbol, block_no, serial)
      group by symbol, block_no, serial // 10 having count(locator) > 0 order by all
    report: { title: Locators of the blocks flushed on $day, breaks: [symbol, block_no] }

  - name: still_out
    sql: select symbol, serial, issued as amount from flushed where cashed is null
    into: { file: outstanding, mode: insert }

  - name: old_payments
    sql: select symbol, serial from flushed where cashed is not null
    into: { file: paid, mode: delete }

  - name: old_issues
    sql: select symbol, serial from flushed where issued is not null
    into: { file: issues, mode: delete }
