-- The indices from source {{ first }} on replace earlier ones. Their weights become decimals, and their buckets known.
delete from input_constituent
where
    source_id < {{ first }}
    and index_spelling in (
        select n.index_spelling from input_constituent as n
        where n.source_id >= {{ first }}
    );

update input_constituent set weight = weight / 100
where
    source_id >= {{ first }}
    and index_spelling in (
        select n.index_spelling from input_constituent as n
        group by n.index_spelling
        having round(sum(n.weight), 9) between 99 and 101
    );

update input_constituent
set numbering = if(bucket in (select s.sector from rule_sector as s), 'sector', '{{ numbers }}')
where source_id >= {{ first }} and bucket is not null
