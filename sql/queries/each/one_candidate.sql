-- With no --each, all the added rows are one candidate.
{%- for table in tables | list + ["input_trade"] %}
update {{ table }} set by_value = '(added)';
{%- endfor %}
insert into input_portfolio values ('(added)', '(all)', 1, ['(all)', '(added)'])
