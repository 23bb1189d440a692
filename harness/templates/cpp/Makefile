CXXFLAGS ?= -O2 -std=c++17

lib{{name}}.so: $(wildcard *.cpp *.hpp *.h)
	$(CXX) $(CXXFLAGS) -shared -fPIC $(wildcard *.cpp) -o $@ $(LDFLAGS) $(LDLIBS)
