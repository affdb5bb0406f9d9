-- Give each key the spelling by which it is looked up. A sheet's names take their issuer's, so that both net.
update input_key set name_spelling = s.spelling from {{ spelled }} as s
where input_key.name = s.text;

create or replace temp table known_name as
select
    s.text,
    arg_min(i.issuer, (i.source_id, i.source_row)) as issuer
from {{ spelled }} as s
inner join input_issuer as i on s.spelling = i.issuer_spelling
where
    s.text in (select c.security from input_csr_sensitivity_record as c)
    or s.text in (select h.issuer from input_holding as h)
group by s.text;

update input_csr_sensitivity_record set security = k.issuer from known_name as k
where input_csr_sensitivity_record.security = k.text;

update input_holding set issuer = k.issuer from known_name as k
where input_holding.issuer = k.text
