CFLAGS ?= -O2

lib{{name}}.so: $(wildcard *.c *.h)
	$(CC) $(CFLAGS) -shared -fPIC $(wildcard *.c) -o $@ $(LDFLAGS) $(LDLIBS) -lm
