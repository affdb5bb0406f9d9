-- Record each source's hash. The maps $1, with their hashes $2, are sources too.
update input_source set sha256 = d.sha256 from digest as d
where input_source.source_id = d.source_id;

insert into input_source by name
select
    (select coalesce(max(s.source_id), 0) from input_source as s) + generate_subscripts($1::varchar[], 1) as source_id,
    unnest($1::varchar[]) as file,
    'map' as layout,
    unnest($2::varchar[]) as sha256,
    0 as rows_read,
    0 as rows_left_out
