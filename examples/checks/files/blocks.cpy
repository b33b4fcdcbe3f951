       01  BLOCKS-RECORD.
           05  SYMBOL             PIC 9(4).
           05  BLOCK-NO           PIC 9(6).
           05  LISTED             PIC X(10).
           05  ISSUED             PIC S9(11)V99 COMP-3.
           05  CASHED             PIC S9(11)V99 COMP-3.
           05  UNCASHED           PIC S9(11)V99 COMP-3.
