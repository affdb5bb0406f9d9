-- The files with ragged rows, or with bytes that Spark could not decode. It puts U+FFFD for those, which could make one
-- issuer of two.
select
    if(is_ragged, 'ragged-row', 'bad-encoding') as code,
    format('{:,} rows ', sum(lake_rows)::bigint)
    || if(is_ragged, 'have more or fewer cells than the header', 'are not UTF-8; give --encoding') as message,
    lake_file
from arrow_rows
where is_ragged or contains(concat({{ keys | join(", ") }}), chr(65533))
group by is_ragged, lake_file
order by is_ragged, lake_file
