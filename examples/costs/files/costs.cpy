       01  COSTS-RECORD.
           05  CHARGE             PIC 9(4).
           05  ORG                PIC X(4).
           05  SKILL              PIC X(4).
           05  PERIOD             PIC X(7).
           05  BUDGET-HOURS       PIC S9(5) COMP-3.
           05  ESTIMATE-HOURS     PIC S9(5) COMP-3.
           05  ACTUAL-HOURS       PIC S9(5) COMP-3.
           05  ACTUAL             PIC S9(11)V99 COMP-3.
