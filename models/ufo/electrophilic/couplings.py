from object_library import Coupling

GC_1 = Coupling(name="GC_1", value="-(ee*complex(0,1))", order={"QED": 1})
GC_2 = Coupling(name="GC_2", value="complex(0,1)*gV", order={"NP": 1})
GC_3 = Coupling(name="GC_3", value="complex(0,1)*gX", order={"NP": 1})
