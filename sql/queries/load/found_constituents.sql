-- Look each constituent up among the issuers: by its ids, then by its name, and last by its ticker, since exchanges
-- share tickers. Then say what is wrong with the indices that the positions hold.
update input_constituent set own_spelling = name_spelling
where own_spelling is null;

update input_constituent set name_spelling = own_spelling
where name_spelling != own_spelling;

with tried as (
    select
        rowid as place,
        id_spellings || [own_spelling] || ticker_spellings as spellings
    from input_constituent
    where len(id_spellings || ticker_spellings) > 0
),

in_turn as (
    select
        place,
        unnest(spellings) as spelling,
        generate_subscripts(spellings, 1) as turn
    from tried
),

found as (
    select
        place,
        arg_min(spelling, turn) as spelling
    from in_turn
    where
        spelling in (select i.id_spelling from input_issuer as i)
        or spelling in (select i.issuer_spelling from input_issuer as i)
    group by place
)

update input_constituent set name_spelling = f.spelling from found as f
where input_constituent.rowid = f.place;

insert into input_finding
select * exclude (index_spelling)
from input_constituent_fault
where index_spelling in (select k.name_spelling from input_key as k)
