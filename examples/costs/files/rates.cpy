       01  RATES-RECORD.
           05  SKILL              PIC X(4).
           05  ORG                PIC X(4).
           05  RATE-YEAR          PIC X(4).
           05  UNIT-RATE          PIC 9(4)V99 COMP-3.
           05  OVERHEAD           PIC 9V999 COMP-3.
           05  CATEGORY           PIC X(12).
