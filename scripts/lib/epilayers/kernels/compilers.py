"""numba's compiler, without the work whose results would never be run.

numba optimises every function together with all that it calls, and turns that into machine code.
A helper that is five calls deep goes through this six times, though only its kernel's copy runs.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OURS = "_ZN9epilayers"  # begins the name of each of our compiled functions
_WRAPPER = "_ZN7cpython"  # begins the name of the function that unpacks Python's arguments
# numba's passes for what no kernel has: `with`, closures and comprehensions, branches on types,
# unrolled tuples, and expressions of whole arrays.
_UNUSED = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables"),
    *("RewriteSemanticConstants", "DeadBranchPrune", "FindLiterallyCalls", "LiteralUnroll"),
    *("LiteralPropagationSubPipelinePass", "InlineOverloads", "NopythonRewrites"),
}


class _HelperCode(JITCodeLibrary):
    """It is only simplified, function by function, and waits to be linked into a kernel."""

    def add_ir_module(self, module: Any) -> None:
        """A helper is always inlined or never, as its decorator says."""
        for function in module.functions:
            ours = function.name.startswith(_OURS) and not function.is_declaration
            if ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelCode(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        """The wrapper is long, and runs once for a call, so it is not worth optimising."""
        for function in module.functions:
            if function.name.startswith(_WRAPPER):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """Helpers that nobody else can call need not be passed the arguments that they ignore."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and function.name.startswith(_OURS):
                function.linkage = llvm.Linkage.internal
        # Once is enough. Level 3 takes longer, and gains nothing here.
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = True
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class HelperCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _HelperCode(state.targetctx.codegen(), state.func_id.func_qualname)
        state.targetctx = state.targetctx.subtarget(get_executable=_no_executable)
        return _without_unused(super().define_pipelines())


class KernelCompiler(Compiler):
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _KernelCode(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return _without_unused(super().define_pipelines())


def _without_unused(pipelines: Any) -> Any:
    for pipeline in pipelines:
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _UNUSED]
    return pipelines


def _no_executable(library: Any, *_: Any) -> Any:
    """numba files a compiled function under a built-in one. Any will do, if it is a new one."""
    library.finalize()
    return [].copy
