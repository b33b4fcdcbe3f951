       01  OUTSTANDING-RECORD.
           05  SYMBOL             PIC 9(4).
           05  SERIAL             PIC 9(8).
           05  AMOUNT             PIC S9(11)V99 COMP-3.
