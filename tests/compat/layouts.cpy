      * aims.master-file: 50 bytes, key MF-KEY PLAN-NUM
       01  MF-REC.
           05  MF-KEY.
               10  TIN                       PIC X(12).
               10  MFT                       PIC X(2).
               10  TAX-PRD                   PIC X(6).
           05  PLAN-NUM                      PIC X(3).
           05  NAME-CONTROL                  PIC X(4).
           05  CHECK-DIGITS                  PIC X(2).
           05  TC150-POSTED-IND              PIC X.
           05  NAME-LINE-YEAR                PIC X(4).
           05  RETENTION-IND                 PIC X.
           05  FILLER                        PIC X(15).

      * aims.records: 180 bytes, key AIMS-KEY PLAN-NUM
       01  AIMS-REC.
           05  AIMS-KEY.
               10  TIN                       PIC X(12).
               10  MFT                       PIC X(2).
               10  TAX-PRD                   PIC X(6).
           05  PLAN-NUM                      PIC X(3).
           05  RECORD-KIND                   PIC X(4).
           05  NEW-TIN                       PIC X(12).
           05  NAME-CONTROL                  PIC X(4).
           05  CHECK-DIGITS                  PIC X(2).
           05  SOURCE-CD                     PIC X(2).
           05  PRIMARY-BUSINESS-CD           PIC X(3).
           05  SECONDARY-BUSINESS-CD         PIC X(5).
           05  EMPLOYEE-GROUP-CD             PIC X(4).
           05  STATUS-CD                     PIC X(2).
           05  SERVICE-CENTER-CD             PIC X(8).
           05  OPENING-CREATION-DATE         PIC X(8).
           05  STATUS-DATE                   PIC X(8).
           05  DISPOSAL-DATE                 PIC X(8).
           05  PICF-CD                       PIC X(1).
           05  INFORMATION-REPORT-IND        PIC X.
           05  APPEALS-CD                    PIC X(3).
           05  RETURN-REQUEST-IND            PIC X(1).
           05  SPECIAL-PROJECT-CD            PIC X(4).
           05  AGING-REASON-CD               PIC X(3).
           05  PUSH-CD                       PIC X(3).
           05  STATUTE-DAY                   PIC X(2).
           05  FLOWTHRU-IND                  PIC X(1).
           05  TRACKING-CD                   PIC X(4).
           05  INFORMANTS-CLAIM-IND          PIC X(1).
           05  TEGE-SPECIAL-DEFINER-CD       PIC X(4).
           05  VCAP-IND                      PIC X(1).
           05  LCC-CD                        PIC X(1).
           05  EP-PLAN-TYPE                  PIC X(1).
           05  ACTIVITY-CD                   PIC X(3).
           05  AMOUNT-CLAIMED                PIC 9(9).
           05  TEGE-OPEN-CASE-GRADE          PIC X(4).
           05  XREF-TIN                      PIC X(12).
           05  AIMS-POD-CD                   PIC X(3).
           05  TEFRA-CD                      PIC X(1).
           05  TECHNICAL-SERVICES-CD         PIC X(3).
           05  TDC-CD                        PIC X(3).
           05  FILLER                        PIC X(18).

      * aims.same-day-deletes: 24 bytes, key DELETE-DATE SERVICE-CENTER-CD
       01  DELETE-COUNT-REC.
           05  DELETE-DATE                   PIC X(8).
           05  SERVICE-CENTER-CD             PIC X(8).
           05  DELETE-COUNT                  PIC 9(4).
           05  FILLER                        PIC X(4).

      * aims.tables: 48 bytes, key TABLE-NAME TABLE-KEY FIRST-CD LAST-CD
       01  TABLE-REC.
           05  TABLE-NAME                    PIC X(24).
           05  TABLE-KEY                     PIC X(8).
           05  FIRST-CD                      PIC X(8).
           05  LAST-CD                       PIC X(8).

      * aims.transactions: 90 bytes, key AIMS-KEY SEQUENCE-NUM
       01  TRANSACTION-REC.
           05  AIMS-KEY.
               10  TIN                       PIC X(12).
               10  MFT                       PIC X(2).
               10  TAX-PRD                   PIC X(6).
           05  SEQUENCE-NUM                  PIC 9(6).
           05  TRANSACTION-TYPE              PIC X(6).
           05  RECORD-CD                     PIC X(2).
           05  MASTER-FILE                   PIC X(4).
           05  PLAN-NUM                      PIC X(3).
           05  NAME-CONTROL                  PIC X(4).
           05  TRANSACTION-DATE              PIC X(8).
           05  SOURCE-CD                     PIC X(2).
           05  PRIMARY-BUSINESS-CD           PIC X(3).
           05  SECONDARY-BUSINESS-CD         PIC X(5).
           05  EMPLOYEE-GROUP-CD             PIC X(4).
           05  RETURN-REQUEST-IND            PIC X(1).
           05  SPECIAL-PROJECT-CD            PIC X(4).
           05  PUSH-CD                       PIC X(3).
           05  DISPOSAL-CD                   PIC X(2).
           05  FILLER                        PIC X(13).

      * pcs.counters: 60 bytes, key TERMINAL-ID
       01  COUNTER-REC.
           05  TERMINAL-ID                   PIC X(40).
           05  TSCHG-UPDATES                 PIC 9(4).
           05  AM424-UPDATES                 PIC 9(4).
           05  FILLER                        PIC X(12).

      * pcs.gendata: 60 bytes, key PN-KEY SEQUENCE-NUM
       01  GENDATA-REC.
           05  PN-KEY.
               10  PN-TIN                    PIC X(12).
               10  PN-MFT                    PIC X(2).
               10  PN-TAX-PRD                PIC X(6).
           05  SEQUENCE-NUM                  PIC 9(6).
           05  RECORD-TYPE                   PIC X(10).
           05  INPUT-DATE                    PIC X(8).
           05  CC-DEFINER                    PIC X(1).
           05  PN-PBC                        PIC X(3).
           05  FILLER                        PIC X(12).

      * pcs.investors: 40 bytes, key PS-KEY PN-KEY
       01  PS-LN-REC.
           05  PS-KEY.
               10  PS-TIN                    PIC X(12).
               10  PS-MFT                    PIC X(2).
               10  PS-TAX-PRD                PIC X(6).
           05  PN-KEY.
               10  PN-TIN                    PIC X(12).
               10  PN-MFT                    PIC X(2).
               10  PN-TAX-PRD                PIC X(6).

      * pcs.linkages: 180 bytes, key PN-KEY PS-KEY
       01  LN-REC.
           05  PN-KEY.
               10  PN-TIN                    PIC X(12).
               10  PN-MFT                    PIC X(2).
               10  PN-TAX-PRD                PIC X(6).
           05  PS-KEY.
               10  PS-TIN                    PIC X(12).
               10  PS-MFT                    PIC X(2).
               10  PS-TAX-PRD                PIC X(6).
           05  KEY-CASE.
               10  KC-TIN                    PIC X(12).
               10  KC-MFT                    PIC X(2).
               10  KC-TAX-PRD                PIC X(6).
           05  TSLOD-DATE                    PIC X(8).
           05  TSDEL-IND                     PIC X.
           05  PN-CLSD-PTRSH-IND             PIC X.
           05  PN-1YR-ASSMT-DATE             PIC X(8).
           05  OYD-KEY-CASE.
               10  OYD-KC-TIN                PIC X(12).
               10  OYD-KC-MFT                PIC X(2).
               10  OYD-KC-TAX-PRD            PIC X(6).
           05  PN-CLOSING-CD                 PIC X(1).
           05  PN-PENALTY-IND                PIC X.
           05  ASSESSMENT-AMOUNT             PIC S9(12)
               SIGN LEADING SEPARATE.
           05  ASSESSMENT-CD                 PIC X(4).
           05  ASSESSMENT-TIME               PIC 9(3)V9.
           05  PN-K1-LOSS-PCT                PIC X(6).
           05  SETTLEMENT-DATE               PIC X(8).
           05  REPORT-PACKAGE-IND            PIC X(1).
           05  PACKAGE-RECEIVED-DATE         PIC X(8).
           05  FILLER                        PIC X(36).

      * pcs.partners: 320 bytes, key PN-KEY
       01  PN-REC.
           05  PN-KEY.
               10  PN-TIN                    PIC X(12).
               10  PN-MFT                    PIC X(2).
               10  PN-TAX-PRD                PIC X(6).
           05  PN-NEW-TIN                    PIC X(12).
           05  PN-TEFRA-CD                   PIC X.
           05  PN-PBC                        PIC X(3).
           05  PN-APPEALS-IND                PIC X.
           05  PN-SUM-CLOSED-IND             PIC X.
           05  PN-K1-NAME                    PIC X(35).
           05  PN-K1-STREET-ADDR             PIC X(35).
           05  PN-K1-CTY-STATE-ZIP           PIC X(38).
           05  PN-K1-ADDTNL-ADDR-LINE        PIC X(35).
           05  USER-SPECIAL-MSG              PIC X(70).
           05  424-DROP-DATE                 PIC X(8).
           05  PURGE-DATE                    PIC X(8).
           05  PN-BANKRUPTCY-DATE            PIC X(8).
           05  PN-BANKRUPTCY-IND             PIC X.
           05  CTF-IND                       PIC X(1).
           05  PN-TIER-IND                   PIC X.
           05  FILLER                        PIC X(42).

      * pcs.partnerships: 510 bytes, key PS-KEY
       01  PS-REC.
           05  PS-KEY.
               10  PS-TIN                    PIC X(12).
               10  PS-MFT                    PIC X(2).
               10  PS-TAX-PRD                PIC X(6).
           05  PS-NEW-TIN                    PIC X(12).
           05  PS-TEFRA-CD                   PIC X.
           05  USER-SPECIAL-MSG              PIC X(70).
           05  PS-ADJUSTMENT-AMT             PIC S9(12)
               SIGN LEADING SEPARATE.
           05  PS-ADJUSTMENT-NC-IND          PIC X.
           05  PS-PROMOTER-NUM               PIC X(6).
           05  424-DROP-DATE                 PIC X(8).
           05  PURGE-DATE                    PIC X(8).
           05  PS-120-DAY-DATE               PIC X(8).
           05  PS-TEFRA-PENALTY-CD           PIC X(1).
           05  PS-DBA-NAME                   PIC X(35).
           05  PS-60-DAY-DATE                PIC X(8).
           05  PS-ASSMT-AMT                  PIC S9(12)
               SIGN LEADING SEPARATE.
           05  PS-TMP-NAME                   PIC X(35).
           05  PS-TMP-SECOND-NAME-LINE       PIC X(35).
           05  PS-TMP-STREET-ADDRESS         PIC X(35).
           05  PS-TMP-CTY-STATE-ZIP          PIC X(38).
           05  PS-DOCKET-NUMBER              PIC X(9).
           05  CTF-IND                       PIC X(1).
           05  PS-NAME-LINE-2                PIC X(35).
           05  PS-STREET-ADDR                PIC X(35).
           05  PS-CTY-ST-ZIP                 PIC X(38).
           05  FILLER                        PIC X(45).

      * pcs.terminals: 500 bytes, key TERMINAL-ID
       01  TERMINAL-REC.
           05  TERMINAL-ID                   PIC X(40).
           05  TERMINAL-TYPE                 PIC X(14).
           05  SERVICE-CENTER-CD             PIC X(8).
           05  FIXED-DATE                    PIC X(8).
           05  PBC-LIST                      PIC X(400).
           05  FILLER                        PIC X(30).
