description: Charges a fee to each overdrawn account.
params: { fee: "15.00" }
steps:
  - name: charge
    sql: |
      SELECT "ACCT-ID", BALANCE - CAST($fee AS DECIMAL(9, 2)) AS BALANCE
      FROM accounts
      WHERE BALANCE < 0
    into: { file: accounts, mode: upsert }
