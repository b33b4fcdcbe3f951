       01  ITEMS-RECORD.
           05  RECEIVED           PIC X(10).
           05  BATCH              PIC 9(4).
           05  KIND               PIC X(6).
           05  SYMBOL             PIC 9(4).
           05  SERIAL             PIC 9(8).
           05  AMOUNT             PIC S9(11)V99 COMP-3.
