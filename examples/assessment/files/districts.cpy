       01  DISTRICTS-RECORD.
           05  TAXCODE            PIC X(5).
           05  FROZEN-BASE        PIC S9(11) COMP-3.
