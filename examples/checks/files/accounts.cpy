       01  ACCOUNTS-RECORD.
           05  SYMBOL             PIC 9(4).
           05  OFFICE             PIC X(20).
           05  FIRST-SERIAL       PIC 9(8).
           05  LAST-SERIAL        PIC 9(8).
           05  PAID-COUNT         PIC 9(9) COMP-3.
           05  PAID-AMOUNT        PIC S9(11)V99 COMP-3.
           05  LAST-PAID          PIC X(10).
