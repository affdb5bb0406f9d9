-- Read back the rows that Python wrote.
create or replace temp table {{ view }}_table as
select *
from read_csv(
    {{ path }}, auto_detect = false, header = false, delim = ',', quote = '"', escape = '"', new_line = '\r\n',
    parallel = false, max_line_size = {{ most }}, buffer_size = {{ most }}, hive_partitioning = false,
    columns = {
        'source_id': 'integer', 'source_row': 'bigint'{% for at in range(width) %}, 'c{{ at }}': 'varchar'{% endfor %}
    }
)
