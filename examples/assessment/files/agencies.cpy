       01  AGENCIES-RECORD.
           05  AGENCY             PIC X(8).
           05  LEVY               PIC S9(11)V99 COMP-3.
           05  TAXABLE            PIC S9(11) COMP-3.
           05  NEW-PROPERTY       PIC S9(11) COMP-3.
           05  ANNEXED            PIC S9(11) COMP-3.
           05  DISCONNECTED       PIC S9(11) COMP-3.
           05  TIF-INCREMENT      PIC S9(11) COMP-3.
           05  RATE               PIC 99V999 COMP-3.
