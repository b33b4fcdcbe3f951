       01  STOPS-RECORD.
           05  SYMBOL             PIC 9(4).
           05  SERIAL             PIC 9(8).
           05  RECEIVED           PIC X(10).
