-- Take out what the issuers from source {{ first }} on replace: earlier rows of their issuers, and their ids elsewhere.
create or replace temp table newer_issuer as
select * from input_issuer
where source_id >= {{ first }};

-- An issuer's earlier ids still lead to it.
update input_issuer
set
    sector = null, country = null, market_cap = null, market_cap_currency = null, size = null, rating = null,
    rating_2 = null, rating_3 = null, exempt = null, given_rating = null, given_rating_2 = null, given_rating_3 = null
where source_id < {{ first }} and issuer_spelling in (select n.issuer_spelling from newer_issuer as n);

delete from input_issuer_fault
where
    issuer_spelling in (select n.issuer_spelling from newer_issuer as n)
    or id_spelling in (select n.id_spelling from newer_issuer as n);

update input_issuer set id = null, id_spelling = null
where source_id < {{ first }} and id_spelling in (select n.id_spelling from newer_issuer as n)
