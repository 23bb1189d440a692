use rand_core::*;

rngprobe_sdk::export_rng!("chacha20", rand_chacha::ChaCha20Rng, next_u32);
