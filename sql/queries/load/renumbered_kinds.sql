-- A kind has the id of its first key, and that key may have been left out.
create or replace temp table first_key as
select
    kind_id,
    min(key_id) as key_id
from input_key_record
group by kind_id;

update input_kind set kind_id = f.key_id from first_key as f
where input_kind.kind_id = f.kind_id;

update input_key_record set kind_id = f.key_id from first_key as f
where input_key_record.kind_id = f.kind_id
