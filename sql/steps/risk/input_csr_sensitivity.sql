-- CSR sensitivities sheets. A sheet has Basel's bucket numbers, and this has the rulebook's.
-- Grain: row_id. Source: the input files, rule_bucket_word.
select r.* replace (coalesce(w.bucket, r.bucket) as bucket)
from input_csr_sensitivity_record as r
left join rule_bucket_word as w on w.risk_class = 'CSR_NS' and w.numbering = 'basel' and r.bucket_word = w.word
