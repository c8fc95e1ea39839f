(** The paper's guarantee is that of its schedule, with λ = 1. *)

From KStage Require Export Schedules.

Lemma paper_run I z theta : run I z theta ->
  schedule_run (fun k => negb (k <? stages I)%nat) (f (stages I)) I z (fun _ => theta).
Proof. intro Rg. split; [apply paper_schedule_holds, Rg | easy]. Qed.

Lemma guarantee_holds : guarantee.
Proof.
  intros I z theta z' x Rg X. assert (L : (1 <= stages I)%nat) by apply Rg.
  destruct (paper_schedule_holds _ L) as (_ & C & P & Gaps). eapply Rle_trans.
  - apply (trajectory_guarantee_holds _ _ _ _ 1 I z _ z' x (paper_run I z theta Rg) C);
      [now apply Gamma_bounds | lra | | easy].
    intros k _. specialize (P k). cbv beta in *. destruct (negb _); [| specialize (P eq_refl)]; lra.
  - apply Rplus_le_compat_l, sum_le; intros k Rk. rewrite Gaps by easy. destruct (negb _); lra.
Qed.
