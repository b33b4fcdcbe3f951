      * A made-up business account. Each record has 60 bytes.
       01  ACCOUNT.
           05  ACCT-ID         PIC 9(6).
           05  HOLDER          PIC X(24).
           05  BRANCH          PIC X(5).
           05  OPENED          PIC X(10).
           05  BALANCE         PIC S9(9)V99 COMP-3.
           05  RATE            PIC 9V999 COMP-3.
           05  FILLER          PIC X(6).
