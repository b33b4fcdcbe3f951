      *> Adds a month's interest to each account that is in credit.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. INTEREST.

       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT ACCOUNTS ASSIGN TO "ACCOUNTS"
               ORGANIZATION IS INDEXED
               ACCESS MODE IS SEQUENTIAL
               RECORD KEY IS ACCT-ID.

       DATA DIVISION.
       FILE SECTION.
       FD  ACCOUNTS.
       COPY "ACCOUNT.cpy".

       WORKING-STORAGE SECTION.
       01  EARNED              PIC 9(7)V99.
       01  PAID                PIC 9(7)V99 VALUE 0.
       01  SHOWN-PAID          PIC Z(6)9.99.

       PROCEDURE DIVISION.
           OPEN I-O ACCOUNTS
           PERFORM FOREVER
               READ ACCOUNTS AT END EXIT PERFORM END-READ
               IF BALANCE > 0
                   COMPUTE EARNED ROUNDED = BALANCE * RATE / 1200
                   ADD EARNED TO BALANCE PAID
                   REWRITE ACCOUNT
               END-IF
           END-PERFORM
           CLOSE ACCOUNTS
           MOVE PAID TO SHOWN-PAID
           DISPLAY "Interest paid: " FUNCTION TRIM(SHOWN-PAID)
           STOP RUN.
