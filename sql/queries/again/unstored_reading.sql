-- What shows how an older run read its static data. A rate that is inverted, though its file has no pairs, was read
-- with --fx-per.
select
    exists(select 1 from {{ run }}.main.input_fx_rate) as rates,
    exists (
        select 1 from {{ run }}.main.input_fx_rate as x
        where contains(x.source, ', inverted')
    ) and not exists (
        select 1 from {{ run }}.main.input_column as c
        where c.column_name = 'pair' and not c.is_label
    ) as inverted_rates,
    (
        select coalesce(list(s.input_table), []) from {{ run }}.main.input_source as s
        semi join {{ run }}.main.input_feed as f on s.source_id = f.source_id
    ) as mapped_tables
