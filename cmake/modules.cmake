# The modules, and for each all the modules that it may use.
set(MARSCUT_MODULES base geometry non_matching input lac space characteristics
                    forms output postprocess run equations)
set(MARSCUT_USES_geometry base)
set(MARSCUT_USES_non_matching base geometry)
set(MARSCUT_USES_input base geometry non_matching)
set(MARSCUT_USES_lac base)
set(MARSCUT_USES_space base geometry non_matching lac)
set(MARSCUT_USES_characteristics ${MARSCUT_USES_space} space)
set(MARSCUT_USES_forms ${MARSCUT_USES_space} space)
set(MARSCUT_USES_output base geometry non_matching)
set(MARSCUT_USES_postprocess ${MARSCUT_USES_forms} forms output)
set(MARSCUT_USES_run ${MARSCUT_USES_postprocess} postprocess characteristics input)
set(MARSCUT_USES_equations ${MARSCUT_USES_run} run)
