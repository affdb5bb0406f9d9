-- Forget a table that a rerun is given anew, and the files that it came from.
delete from input_column
where source_id in (select s.source_id from input_source as s where s.input_table = '{{ tables[0] }}');
delete from input_feed
where source_id in (select s.source_id from input_source as s where s.input_table = '{{ tables[0] }}');
delete from input_source
where input_table = '{{ tables[0] }}';
{%- for table in tables %}
delete from {{ table }};
{%- endfor %}
