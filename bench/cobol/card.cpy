       01  CARD-TRANSACTION.
           05  REFERENCE-ID    PIC X(16).
           05  KIND            PIC X(2).
           05  CATEGORY        PIC 9(4).
           05  CHANNEL         PIC X(10).
           05  MEMO            PIC X(100).
           05  AMOUNT          PIC S9(9)V99.
           05  SHOP-ID         PIC 9(9).
           05  SHOP-NAME       PIC X(50).
           05  SHOP-TOWN       PIC X(50).
           05  SHOP-POSTCODE   PIC X(10).
           05  CARD-NUMBER     PIC X(16).
           05  MADE-AT         PIC X(26).
           05  BOOKED-AT       PIC X(26).
           05  FILLER          PIC X(20).
