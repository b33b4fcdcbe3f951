       01  CHANGES-RECORD.
           05  PIN                PIC X(6).
           05  KIND               PIC X(9).
           05  TAXCODE            PIC X(5).
           05  AMOUNT             PIC S9(11) COMP-3.
