-- A ticker is tried last. So from source $1 on, one that is also an issuer's name or another id leads nowhere.
update input_issuer set id = null, id_spelling = null
where
    source_id >= $1 and is_ticker and id_spelling in (
        select named.issuer_spelling from input_issuer as named
        union all
        select other.id_spelling from input_issuer as other
        where other.is_ticker is not true
    )
