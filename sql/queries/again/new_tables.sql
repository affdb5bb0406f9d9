-- Put the new run's rates, parameters, issuers and constituents over the old run's, key by key.
{%- for table, key in (("input_fx_rate", "currency"), ("input_issuer", "issuer_spelling"), ("input_constituent", "index_spelling")) if table in files %}
delete from {{ table }}
where {{ key }} in (select n.{{ key }} from {{ files[table] }} as n);
{%- if table == "input_issuer" %}
update input_issuer set id_spelling = null
where id_spelling in (select n.id_spelling from {{ files[table] }} as n);
{%- endif %}
insert into {{ table }} select * from {{ files[table] }};
{%- endfor %}
{%- if "input_parameter" in files %}
delete from input_parameter;
insert into input_parameter select * from {{ files["input_parameter"] }};
{%- endif %}

-- Each run's own rows were sound under its own issuers.
delete from input_issuer_fault;
delete from input_constituent_fault
