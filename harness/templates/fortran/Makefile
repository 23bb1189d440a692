ifeq ($(origin FC),default)
FC = gfortran
endif
FFLAGS ?= -O2

# List any other files of your generator here, each before those that use its modules.
SOURCES = generator.f90 binding.f90

lib{{name}}.so: $(SOURCES)
	$(FC) $(FFLAGS) -shared -fPIC $(SOURCES) -o $@ $(LDFLAGS) $(LDLIBS)
