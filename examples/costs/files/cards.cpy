       01  CARDS-RECORD.
           05  KIND               PIC X(8).
           05  ACT                PIC X.
           05  CHARGE             PIC 9(4).
           05  ORG                PIC X(4).
           05  SKILL              PIC X(4).
           05  PERIOD             PIC X(7).
           05  HOURS              PIC S9(5) COMP-3.
           05  AMOUNT             PIC S9(11)V99 COMP-3.
           05  FATHER             PIC 9(4).
           05  ITEM               PIC X(12).
