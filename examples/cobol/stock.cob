      *> Books deliveries and sales, one a line of standard input, into
      *> the indexed file STOCK. It then lists the items by their names.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. STOCK.

       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT MOVEMENTS ASSIGN TO KEYBOARD
               ORGANIZATION IS LINE SEQUENTIAL.
           SELECT OPTIONAL STOCK-FILE ASSIGN TO "STOCK"
               ORGANIZATION IS INDEXED
               ACCESS MODE IS DYNAMIC
               RECORD KEY IS ITEM-CODE
               ALTERNATE RECORD KEY IS ITEM-NAME WITH DUPLICATES
               LOCK MODE IS MANUAL.

       DATA DIVISION.
       FILE SECTION.
       FD  MOVEMENTS.
       01  MOVEMENT.
           05  MOVED-CODE      PIC X(4).
           05  FILLER          PIC X.
           05  MOVED-COUNT     PIC S9(4) SIGN LEADING SEPARATE.
           05  FILLER          PIC X.
           05  MOVED-NAME      PIC X(12).
       FD  STOCK-FILE.
       01  ITEM.
           05  ITEM-CODE       PIC X(4).
           05  ITEM-NAME       PIC X(12).
           05  ITEM-COUNT      PIC S9(6) SIGN LEADING SEPARATE.

       WORKING-STORAGE SECTION.
       01  SHOWN-COUNT         PIC -(6)9.

       PROCEDURE DIVISION.
           OPEN INPUT MOVEMENTS I-O STOCK-FILE
           PERFORM FOREVER
               READ MOVEMENTS AT END EXIT PERFORM END-READ
               PERFORM BOOK-MOVEMENT
           END-PERFORM
           CLOSE MOVEMENTS STOCK-FILE
           PERFORM LIST-ITEMS
           STOP RUN.

       BOOK-MOVEMENT.
           MOVE MOVED-CODE TO ITEM-CODE
           READ STOCK-FILE WITH WAIT
               INVALID KEY
                   MOVE MOVED-NAME TO ITEM-NAME
                   MOVE MOVED-COUNT TO ITEM-COUNT
                   WRITE ITEM END-WRITE
               NOT INVALID KEY
                   ADD MOVED-COUNT TO ITEM-COUNT
                   REWRITE ITEM
           END-READ.

       LIST-ITEMS.
           OPEN INPUT STOCK-FILE
           MOVE LOW-VALUES TO ITEM-NAME
           START STOCK-FILE KEY >= ITEM-NAME
               NOT INVALID KEY PERFORM FOREVER
                   READ STOCK-FILE NEXT AT END EXIT PERFORM END-READ
                   MOVE ITEM-COUNT TO SHOWN-COUNT
                   DISPLAY ITEM-CODE " " ITEM-NAME SHOWN-COUNT
               END-PERFORM
           END-START
           CLOSE STOCK-FILE.
