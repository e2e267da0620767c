scoria_part(transfer
    USES base format texture)
