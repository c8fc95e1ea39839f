(** A gap bounds every improvement of its stage, as it does in any schedule. *)

From KStage Require Import Guarantee.

Lemma gap_bound_holds : gap_bound.
Proof.
  intros I z theta z' k Rg Z' Rk Past. destruct (paper_schedule_holds (stages I) ltac:(lia)) as (_ & _ & _ & Gaps).
  rewrite <- Gaps by easy. replace (objective I z' k) with (objective I (switch z k z') k).
  - apply (schedule_gap_bound_holds _ _ (F (stages I) k) I z _ z' k (paper_run I z theta Rg) Z' Rk). intros x y X Y.
    destruct (Nat.ltb_spec k (stages I)); [now apply F_convex |]. replace k with (stages I) by lia. apply F_last.
  - rewrite !objective_overall. apply overall_eq; intros j t _. rewrite total_switch, (total_step I z') by lia.
    do 2 f_equal. apply sum_eq; intros. apply batch_eq; intros. now rewrite Past by lia.
Qed.
