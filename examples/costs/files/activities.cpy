       01  ACTIVITIES-RECORD.
           05  ACTIVITY           PIC X(7).
           05  CHARGE             PIC 9(4).
           05  EXPECTED           PIC X(10).
           05  LATEST             PIC X(10).
