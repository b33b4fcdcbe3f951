       01  EXTRACT-RECORD.
           05  PIN                PIC X(6).
           05  TOWN               PIC X(8).
           05  TAXCODE            PIC X(5).
           05  PART-COUNT         PIC 9.
           05  PARTS              OCCURS 0 TO 3 DEPENDING ON PART-COUNT.
               10  USE-CLASS      PIC 999.
               10  MARKET         PIC S9(11) COMP-3.
