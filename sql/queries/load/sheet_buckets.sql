-- Keep the word that a sheet gave for each row's bucket, which is a currency or one of Basel's numbers.
{%- if is_listed %}
update typed set bucket_word = typed.bucket, bucket = w.bucket
from rule_bucket_word as w
where w.risk_class = '{{ risk_class }}' and w.numbering = 'basel' and typed.bucket = w.word
{%- else %}
update typed set bucket_word = currency
{%- endif %}
