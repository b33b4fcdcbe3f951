*> Writes the card transactions of card.txt, which iconv has made of the EBCDIC ones, to peer.csv.
*> It is compiled with -fsign=EBCDIC, since iconv turns the sign of an amount into a letter.
identification division.
program-id. to-csv.
environment division.
input-output section.
file-control.
    select cards assign to "card.txt" organization sequential.
    select sheet assign to "peer.csv" organization line sequential.
data division.
file section.
fd cards.
copy "card.cpy".
fd sheet record varying from 1 to 400 depending on row-length.
01 sheet-row pic x(400).
working-storage section.
01 row-length pic 9(4) comp-5.
01 shown-category pic z(3)9.
01 shown-amount pic -(9)9.99.
01 shown-shop pic z(8)9.
procedure division.
    open input cards output sheet
    perform forever
        read cards at end exit perform end-read
        move category to shown-category
        move amount to shown-amount
        move shop-id to shown-shop
        move 1 to row-length
        *> Only the memo and the shop's name can hold a comma.
        string
            function trim(reference-id trailing) ","
            function trim(kind trailing) ","
            function trim(shown-category) ","
            function trim(channel trailing) ',"'
            function trim(memo trailing) '",'
            function trim(shown-amount) ","
            function trim(shown-shop) ',"'
            function trim(shop-name trailing) '",'
            function trim(shop-town trailing) ","
            function trim(shop-postcode trailing) ","
            function trim(card-number trailing) ","
            function trim(made-at trailing) ","
            function trim(booked-at trailing)
            delimited by size into sheet-row with pointer row-length
        subtract 1 from row-length
        write sheet-row
    end-perform
    close cards sheet
    stop run.
