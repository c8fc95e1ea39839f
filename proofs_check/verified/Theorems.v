(** Each statement of Claims.v, proved. The build fails if one assumes more than the axioms of the real numbers. *)

From Verified Require Export Checker.

Theorem plain_meanings : Claims.plain_meanings.
Proof. repeat split; intros; rewrite ?lookup_eq; auto using search_cases, mapped_eq, count_eq. Qed.

Theorem run_sound : Claims.run_sound check.
Proof. intros document run (c & Read & [C [= ->]]%then_ok)%bind_ok. exact (conj Read (run_ok run C)). Qed.

Theorem table_sound : Claims.table_sound check.
Proof. intros document places rows (c & Read & [C [= ->]]%then_ok)%bind_ok. exact (conj Read (table_ok places rows C)).
Qed.

Theorem schedule_table_sound : Claims.schedule_table_sound check.
Proof. intros document rows (c & Read & [C [= ->]]%then_ok)%bind_ok. exact (conj Read (schedule_table_ok rows C)). Qed.

Theorem lp_sound : Claims.lp_sound check.
Proof. intros document P E (c & Read & [C [= ->]]%then_ok)%bind_ok. exact (conj Read (program_ok P E C)). Qed.
