       01  WBS-RECORD.
           05  CHARGE             PIC 9(4).
           05  FATHER             PIC 9(4).
           05  LEVEL-NO           PIC 99.
           05  ITEM               PIC X(12).
