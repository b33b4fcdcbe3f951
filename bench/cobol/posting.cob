*> "load" copies accounts.dat into an indexed file. "post" adds each record of postings.dat to its
*> account there. "unload" writes the accounts to posted.dat.
identification division.
program-id. posting.
environment division.
input-output section.
file-control.
    select accounts assign to "accounts" organization indexed access dynamic record key account-id.
    select plain assign to plain-name organization sequential.
    select postings assign to "postings.dat" organization sequential.
data division.
file section.
fd accounts.
01 account.
   05 account-id pic 9(8).
   05 holder pic x(30).
   05 balance pic s9(11)v99 comp-3.
   05 postings-count pic 9(9) comp-3.
fd plain.
01 plain-account pic x(50).
fd postings.
01 posting-record.
   05 posting-id pic 9(8).
   05 amount pic s9(7)v99 comp-3.
   05 memo pic x(17).
working-storage section.
01 part pic x(6).
01 plain-name pic x(12) value "accounts.dat".
01 rejects pic 9(9) comp-5 value 0.
procedure division.
    accept part from argument-value
    evaluate part
    when "load"
        open input plain output accounts
        perform forever
            read plain at end exit perform end-read
            write account from plain-account
        end-perform
        close plain accounts
    when "post"
        open input postings i-o accounts
        perform forever
            read postings at end exit perform end-read
            move posting-id to account-id
            read accounts
                invalid key add 1 to rejects
                not invalid key
                    add amount to balance
                    add 1 to postings-count
                    rewrite account
            end-read
        end-perform
        close postings accounts
    when "unload"
        move "posted.dat" to plain-name
        open input accounts output plain
        perform forever
            read accounts next at end exit perform end-read
            write plain-account from account
        end-perform
        close plain accounts
    end-evaluate
    stop run.
