       01  PAID-RECORD.
           05  SYMBOL             PIC 9(4).
           05  SERIAL             PIC 9(8).
           05  LOCATOR            PIC 9(9) COMP-3.
           05  AMOUNT             PIC S9(11)V99 COMP-3.
           05  RECEIVED           PIC X(10).
