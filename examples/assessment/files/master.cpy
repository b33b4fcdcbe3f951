       01  MASTER-RECORD.
           05  PIN                PIC X(6).
           05  TOWN               PIC X(8).
           05  TAXCODE            PIC X(5).
           05  USE-CLASS          PIC 999.
           05  TAX-TYPE           PIC X(5).
           05  FARM-AV            PIC S9(11) COMP-3.
           05  HOME-AV            PIC S9(11) COMP-3.
           05  OTHER-AV           PIC S9(11) COMP-3.
           05  EAV                PIC S9(11) COMP-3.
           05  EXEMPT             PIC S9(11) COMP-3.
