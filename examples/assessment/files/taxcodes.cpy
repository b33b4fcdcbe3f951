       01  TAXCODES-RECORD.
           05  TAXCODE            PIC X(5).
           05  AGENCY             PIC X(8).
