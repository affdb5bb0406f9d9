-- Forget a table that a rerun is given anew, and the files that it came from.
{%- for table in ("input_column", "input_heading", "input_feed") %}
delete from {{ table }} using input_source as s
where {{ table }}.source_id = s.source_id and s.input_table = '{{ tables[0] }}';
{%- endfor %}
update input_map set flags = list_filter(flags, lambda flag: flag != '{{ flag }}');
delete from input_source
where input_table = '{{ tables[0] }}';
{%- for table in tables %}
delete from {{ table }};
{%- endfor %}
