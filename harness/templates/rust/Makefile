SUFFIX = $(if $(filter Darwin,$(shell uname)),dylib,so)

lib{{name}}.so: Cargo.toml $(wildcard src/*.rs)
	cargo build --release --target-dir target
	cp target/release/lib{{crate}}.$(SUFFIX) $@
