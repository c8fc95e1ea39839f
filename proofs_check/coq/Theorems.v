(** Each statement of Statements.v, proved. The build then asks Coq what these theorems assume, and fails on anything
    but the axioms of the standard library's real numbers. *)

From KStage Require Statements Recursion Exponential Multipliers LastStage Conditions Algorithm1 WaterFilling.
From KStage Require GapBound UpperBound Online Example.

Theorem value_is_revenue : Statements.value_is_revenue.
Proof. exact Revenue.value_is_revenue_holds. Qed.

Theorem proposition_1_i : Statements.proposition_1_i.
Proof. exact Recursion.proposition_1_i_holds. Qed.

Theorem proposition_1_ii : Statements.proposition_1_ii.
Proof. exact Recursion.proposition_1_ii_holds. Qed.

Theorem proposition_1_iii : Statements.proposition_1_iii.
Proof. exact Recursion.proposition_1_iii_holds. Qed.

Theorem proposition_1_iv : Statements.proposition_1_iv.
Proof. exact Recursion.proposition_1_iv_holds. Qed.

Theorem above_diagonal : Statements.above_diagonal.
Proof. exact Recursion.above_diagonal_holds. Qed.

Theorem ratio_limit : Statements.ratio_limit.
Proof. exact Recursion.ratio_limit_holds. Qed.

Theorem algorithm_1_runs : Statements.algorithm_1_runs.
Proof. exact Algorithm1.algorithm_1_runs_holds. Qed.

Theorem theorem_1 : Statements.theorem_1.
Proof. exact Algorithm1.theorem_1_holds. Qed.

Theorem water_filling_guarantee : Statements.water_filling_guarantee.
Proof. exact WaterFilling.water_filling_guarantee_holds. Qed.

Theorem balance_guarantee : Statements.balance_guarantee.
Proof. exact WaterFilling.balance_guarantee_holds. Qed.

Theorem proposition_2 : Statements.proposition_2.
Proof. exact Conditions.proposition_2_holds. Qed.

Theorem lemma_1 : Statements.lemma_1.
Proof. exact Polynomials.lemma_1_holds. Qed.

Theorem algorithm_2_runs : Statements.algorithm_2_runs.
Proof. exact Algorithm2.algorithm_2_runs_holds. Qed.

Theorem theorem_2 : Statements.theorem_2.
Proof. exact Algorithm2.theorem_2_holds. Qed.

Theorem lemma_2 : Statements.lemma_2.
Proof. exact Multipliers.lemma_2_holds. Qed.

Theorem lemma_3 : Statements.lemma_3.
Proof. exact Multipliers.lemma_3_holds. Qed.

Theorem corollary_1 : Statements.corollary_1.
Proof. exact Multipliers.corollary_1_holds. Qed.

Theorem last_stage_duality : Statements.last_stage_duality.
Proof. exact LastStage.last_stage_duality_holds. Qed.

Theorem lemma_4 : Statements.lemma_4.
Proof. exact LastStage.lemma_4_holds. Qed.

Theorem theorem_3 : Statements.theorem_3.
Proof. exact Adversary.theorem_3_holds. Qed.

Theorem algorithm_exists : Statements.algorithm_exists.
Proof. exact Online.algorithm_exists_holds. Qed.

Theorem mixtures_are_expectations : Statements.mixtures_are_expectations.
Proof. exact Adversary.mixtures_are_expectations_holds. Qed.

Theorem factor_revealing_lp : Statements.factor_revealing_lp.
Proof. exact UpperBound.factor_revealing_lp_holds. Qed.

Theorem proposition_3 : Statements.proposition_3.
Proof. exact Conditions.proposition_3_holds. Qed.

Theorem guarantee : Statements.guarantee.
Proof. exact Guarantee.guarantee_holds. Qed.

Theorem matching_guarantee : Statements.matching_guarantee.
Proof. exact Matching.matching_guarantee_holds. Qed.

Theorem gap_bound : Statements.gap_bound.
Proof. exact GapBound.gap_bound_holds. Qed.

Theorem states_exist : Statements.states_exist.
Proof. exact StageProgram.states_exist_holds. Qed.

Theorem stage_program_reduces : Statements.stage_program_reduces.
Proof. exact StageProgram.stage_program_reduces_holds. Qed.

Theorem tight_example : Statements.tight_example.
Proof. exact Example.tight_example_holds. Qed.

Theorem water_filling_example : Statements.water_filling_example.
Proof. exact Example.water_filling_example_holds. Qed.

Theorem trajectory_guarantee : Statements.trajectory_guarantee.
Proof. exact Schedules.trajectory_guarantee_holds. Qed.

Theorem schedule_gap_bound : Statements.schedule_gap_bound.
Proof. exact Schedules.schedule_gap_bound_holds. Qed.

Theorem schedules_have_runs : Statements.schedules_have_runs.
Proof. exact Optima.schedules_have_runs_holds. Qed.

Theorem optimal_stages_have_no_gap : Statements.optimal_stages_have_no_gap.
Proof. exact NoGap.optimal_stages_have_no_gap_holds. Qed.

Theorem schedule_guarantee : Statements.schedule_guarantee.
Proof. exact NoGap.schedule_guarantee_holds. Qed.

Theorem exponential_schedule : Statements.exponential_schedule.
Proof. exact Exponential.exponential_schedule_holds. Qed.

Theorem exponential_guarantee : Statements.exponential_guarantee.
Proof. exact Exponential.exponential_guarantee_holds. Qed.

Theorem paper_schedule : Statements.paper_schedule.
Proof. exact Schedules.paper_schedule_holds. Qed.
